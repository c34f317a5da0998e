"""Problems from the objects of other libraries, none of which is imported unless the caller has."""
