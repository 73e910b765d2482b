"""The real window speaks for an hour, or through faults, and is judged by what comes out. On Linux.

python -m support.soak steady [MINUTES]
python -m support.soak faults [NAME…]
"""
