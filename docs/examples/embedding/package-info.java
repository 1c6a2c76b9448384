// Programs of one file each, in the unnamed package. docs/embedding.md says how to run them.
