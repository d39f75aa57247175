"""`python -m fem3d`."""

from fem3d.cli.app import main

if __name__ == "__main__":
    main()
