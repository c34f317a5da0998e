"""What a run keeps on disk: its folder, its checkpoint and its progress log."""
