"""How the frozen files were made. Using the library needs none of this, nor pvlib."""
