"""What the verdict's rules need of the outside world: files as meshes, and a case as a reference with suspects."""
