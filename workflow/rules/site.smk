from dispboot.campaign.stages import Site

# A cluster's profile names the launcher, which tells even a dry run where the jobs would go.
LAUNCHER = workflow.resource_settings.default_resources and (
    workflow.resource_settings.default_resources.get("mpi_launcher").raw
)
SITE = Site(
    is_cluster=lambda: bool(LAUNCHER) or workflow.remote_exec or not workflow.local_exec,
    mpi_launcher=LAUNCHER or None,
)

# The small jobs that share a job of the cluster take turns on its one core.
workflow.register_resource("turn", 1)


resource_scopes:
    turn="local",
