from typing import Any

from slra_cy.checks import Array

from .translate import Info

def plain_slra(p: Any, s: Any, r: Any, opt: Any) -> tuple[Array, Info] | None: ...
