import sys

from ctagui.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
