"""The ways to search, behind the `Search` protocol: exact, rounds of islands, and regions."""
