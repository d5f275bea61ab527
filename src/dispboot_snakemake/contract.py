"""The undocumented parts of Snakemake and its SLURM plugin on which dispboot relies."""

from collections.abc import Iterator
from importlib import import_module, metadata
from types import CodeType, FunctionType, ModuleType
from typing import Any

from dispboot.errors import DispbootError

# A key is `module:Class`, or `module:` for the module itself. Its value lists the attributes that
# we use. `module_globals` is one that the workflow gives to each of its rules.
RELIED_ON = {
    "snakemake.cli:": "args_to_api get_argument_parser main parse_args",
    "snakemake.workflow:Workflow": "modifier overwrite_configfiles parent_groupids iocache "
    "register_resource executor_plugin is_main_process remote_exec local_exec dag scheduler dryrun "
    "touch config_settings dag_settings deployment_settings output_settings resource_settings "
    "module_globals executor_settings execution_settings",
    "snakemake.modules:WorkflowModifier": "is_main_snakefile",
    "snakemake.settings.types:ResourceSettings": "_parsed_default_resources "
    "_parsed_overwrite_resources",
    "snakemake.dag:DAG": "forcefiles check_output_mtime check_periodic_wildcards needrun_jobs "
    "new_job update_needrun jobs update_groups postprocess_after_update _finished "
    "needrun bfs depending update_ready register_running _running _group",
    "snakemake.io:IOCache": "clear exists_local",
    "snakemake.io:ExistsDict": "has_inventory",
    "snakemake.iocontainers:": "ResourceList",
    "snakemake.jobs:Job": "_resources attempt restart_times log_error temp_output "
    "container_img container_img_path group",
    "snakemake.jobs:GroupJob": "_resources attempt finalize global_resources groupid",
    "snakemake.scheduling.job_scheduler:JobScheduler": "_lock running _free_resources "
    "update_available_resources exit_gracefully _open_jobs _schedule_reevalutation",
    "snakemake.script:PythonScript": "execute_script is_local local_path threads resources "
    "bench_record conda_env container_img env_modules",
    "snakemake.shell:shell": "_process_prefix _process_suffix",
    "snakemake.benchmark:": "benchmarked",
    "snakemake.deployment.singularity:": "shellcmd",
    "snakemake_executor_plugin_slurm:Executor": "run_uuid run_job run_job_pre format_job_exec "
    "get_account_arg get_partition_arg additional_general_args print_job_error handle_job_error "
    "report_job_submission _job_submission_executor _fallback_partition",
    "snakemake_executor_plugin_slurm:ExecutorSettings": "pass_command_as_script status_command "
    "array_jobs jobname_prefix keep_successful_logs init_seconds_before_status_checks",
}


def require_snakemake() -> None:
    """Raise an error that names what is missing, and the versions to install."""
    if missing := [name for place in RELIED_ON for name in _missing_from(place)]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise DispbootError(
            f"the installed Snakemake or its SLURM plugin lacks {missing[0]}{more}, on which "
            f"dispboot relies: pip install {' '.join(map(repr, tested_versions()))}"
        )


def tested_versions() -> list[str]:
    """Return dispboot's own requirements on Snakemake and its plugins."""
    return [need for need in metadata.requires("dispboot") or () if need.startswith("snakemake")]


def _missing_from(place: str) -> Iterator[str]:
    module, _, kind = place.partition(":")
    try:
        owner = getattr(import_module(module), kind) if kind else import_module(module)
    except (ImportError, AttributeError):
        yield f"{module}.{kind}".rstrip(".")
        return
    known = _attributes(owner)
    prefix = place.replace(":", ".").rstrip(".")
    yield from (f"{prefix}.{name}" for name in RELIED_ON[place].split() if name not in known)


def _attributes(owner: Any) -> set[str]:
    """Return the names that a module or a class has.

    No instance exists yet, so the names that a class's methods use count as its own.
    """
    names = set(dir(owner))
    for kind in () if isinstance(owner, ModuleType) else owner.__mro__:
        names |= set(vars(kind).get("__annotations__", ()))
        for member in vars(kind).values():
            names |= _names_in(member.__code__) if isinstance(member, FunctionType) else set()
    return names


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(own) for own in code.co_consts if isinstance(own, CodeType))
    return set(code.co_names).union(*inner)
