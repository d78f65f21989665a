"""Receiving radar files and keeping them safe."""
