"""Help that reads the same under every version of Typer."""

from typing import Any

from typer.core import TyperCommand


class Command(TyperCommand):
    """Shows an argument as MODEL, where Typer shows {MODEL} in the usage line and MODEL <path> below it."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.replace("{", "").replace("}", "") for piece in super().collect_usage_pieces(ctx)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for kind in ("argument", "option"):
            records = [own.get_help_record(ctx) for own in self.get_params(ctx) if own.param_type_name == kind]
            rows = [(name.partition(" <")[0], text) for name, text in filter(None, records)]
            if rows:
                with formatter.section(f"{kind.capitalize()}s"):
                    formatter.write_dl(rows)
