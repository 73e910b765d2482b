"""Typed phrases, recognised through a model of how one person articulates."""
