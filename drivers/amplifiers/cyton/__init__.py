"""The OpenBCI Cyton and its Daisy module, over the USB dongle."""
