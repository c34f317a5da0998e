"""One module for each command. They import the solver only once they run, to keep `--help` quick."""
