"""What pages share: the frame, charts and safe text."""
