"""Drafts: a stack decoder whose search can go on from any words that the person has fixed."""
