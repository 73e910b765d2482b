"""A pretrained transformer as a language model, run in ONNX Runtime inside the beam search."""
