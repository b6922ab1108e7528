"""Independent checks of the front end. The tests run quick forms, and tools/sweep.py long ones."""
