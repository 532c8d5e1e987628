"""The declarations of the S-7XX records, as they lie on floppies and on hard disks."""
