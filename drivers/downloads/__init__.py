"""Pretrained models and voices from Hugging Face: the only code that goes online."""
