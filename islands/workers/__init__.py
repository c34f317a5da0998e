"""Where a search's tasks run: on threads of this process, or on Ray actors."""
