"""The library as a script or a notebook meets it: any data in, and pictures and tables out."""
