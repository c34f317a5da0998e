"""How an island's tours are bred: by the cooled rule, or by the GENITOR loop."""
