"""From the named arrays of a MATLAB, NumPy or HDF5 file to columns."""
