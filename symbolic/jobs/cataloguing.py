"""The list of the installed models, with their inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symbolic.model.model import Model
from symbolic.read.registry import find_model, installed
from symbolic.write.readable import Block, Readable, words


@dataclass(frozen=True)
class Catalogue(Readable):
    models: tuple[Model, ...]

    @classmethod
    def of_installed_models(cls) -> "Catalogue":
        return cls(tuple(map(find_model, sorted(installed("model")))))

    def as_json(self) -> dict[str, Any]:
        return {
            model.name: {
                "description": model.description,
                "laws": [*model.times],
                "costs": [*model.costs],
                "decisions": [*model.decisions],
                "criterion": model.criterion.key,
                "discounts": model.can_discount,
            }
            for model in self.models
        }

    def _blocks(self) -> Iterator[Block]:
        for model in self.models:
            yield f"{model.name}: {model.description}".rstrip(": ")
            yield _inputs(model)

    def as_markdown(self) -> str:
        """The page docs/models.md."""
        lines = [
            "# Models\n",
            "`make docs` generates this page from the installed models, as `sparesym models` lists",
            "them. Each has an example, as in `sparesym solve minimal-repair`. To rank several for",
            "one unit, see [`compare`](solving.md#which-policy). To add one, and for the limits of",
            "those that count failures or inspections, see [Your own model](own-models.md).",
        ]
        for model in self.models:
            lines += [f"\n## {model.name}\n", f"{model.description}\n"]
            lines += [f"- **{name.capitalize()}:** {text}" for name, text in _inputs(model, "`")]
        return "\n".join(lines) + "\n"


def _inputs(model: Model, mark: str = "") -> list[tuple[str, str]]:
    def listed(symbols: Any) -> str:
        other = {name: f" or {mark}{alias}{mark}" for alias, name in model.aliases.items()}
        return ", ".join(
            f"{mark}{name}{mark}{other.get(name, '')} ({symbol})"
            for name, symbol in symbols.items()
        )

    criterion = model.criterion
    aim = f"the {'least' if criterion.inverted else 'greatest'} {words(criterion.key)}"
    aim += ", with or without a discount rate" * model.can_discount
    return [
        ("laws", listed(model.times)),
        ("costs", listed(model.costs)),
        ("decides", listed(model.decisions)),
        ("seeks", aim),
    ]
