"""Writes a plan back as a configuration, for `config.yaml`, the checkpoint and `result.config`."""

from typing import Any

from islands.plan import ArchipelagoPlan, IslandPlan, Operator, Plan, RegionsPlan
from islands.planning.config.schema import Config, IslandConfig, MigrationConfig, RegionConfig, RestartConfig
from islands.planning.requests import followed_method
from islands.user_code import UserCode


def resolved_config(asked: Config, plan: Plan) -> Config:
    """Return `asked` with every choice of `plan` filled in. Planning it again gives the same search."""
    search = plan.search
    runtime = asked.runtime.model_copy(
        update={"backend": plan.runtime.backend, "workers": plan.runtime.workers}
    )
    update: dict[str, Any] = {"seed": plan.seed, "runtime": runtime, "groups": plan.groups}
    update["method"] = followed_method(asked, search)
    if search.islands:
        update["islands"] = tuple(map(_island_config, search.islands))
    if isinstance(search, ArchipelagoPlan):
        migration = {key: getattr(search.migration, key) for key in MigrationConfig.model_fields}
        update["migration"] = MigrationConfig.model_construct(**migration)
        update["restarts"] = RestartConfig.model_construct(
            enabled=search.restarts.enabled, scales=search.restarts.scales, merge=search.restarts.merges
        )
    elif isinstance(search, RegionsPlan):
        regions = {key: getattr(search, key) for key in RegionConfig.model_fields}
        update["regions"] = RegionConfig.model_construct(**regions)
    return asked.model_copy(update=update)


def _island_config(island: IslandPlan) -> IslandConfig:
    values = {key: value for key, value in vars(island).items() if key in IslandConfig.model_fields}
    values["crossover"], values["mutation"] = _source(island.crossover()), _source(island.mutation)
    values["finish"] = _source(island.crossover(finishing=True)) if island.has_finish else None
    return IslandConfig.model_construct(**values)


def _source(operator: Operator) -> Any:
    return operator.source if isinstance(operator, UserCode) else operator
