"""One tour of a very large map, which lies in files and is improved tile by tile."""
