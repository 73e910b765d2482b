"""Folders and lists of takes."""
