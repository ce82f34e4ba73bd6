"""`python -m slra_cy`, for where pip's folder of commands is not on the PATH."""

from .cli import main

if __name__ == "__main__":
    main()
