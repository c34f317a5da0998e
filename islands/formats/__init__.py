"""Read and write the files that hold problems and tours."""
