"""Find the recording among the named arrays of a MATLAB or NumPy file."""
