"""What a report is made of and how it is worded, in no file format."""
