"""The result folder: its snapshot, manifest, atomic replacement and verification."""
