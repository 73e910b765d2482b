"""Dialogs. None blocks: speech and the screens go on behind them."""
