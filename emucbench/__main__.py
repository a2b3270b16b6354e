"""`python -m emucbench` is the command `emucbench`."""

from emucbench.cli import main

if __name__ == "__main__":
    main(prog_name="emucbench")
