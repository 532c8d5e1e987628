"""The declarations of the S-5XX records. Numbers of several bytes are big-endian."""
