"""For comparing what the islands of two runs report."""


def untimed(islands):
    """Return reports or rows of islands without their seconds, which differ from run to run."""
    return [(each if isinstance(each, dict) else vars(each)) | {"seconds": 0} for each in islands]
