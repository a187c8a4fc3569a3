"""What Tramo writes on a drawing and where it goes, in no file format."""
