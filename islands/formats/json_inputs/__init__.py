"""Problems in JSON: GeoJSON, records, rows of numbers and the replies of routing services."""
