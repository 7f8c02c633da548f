# `python flows/nowcast.py serve` runs these in one process. For a work pool:
#   prefect deploy --all --prefect-file flows/prefect.yaml
# and start its worker with RAGGEDEDGE_PROJECT set to this project's folder.
name: raggededge

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $RAGGEDEDGE_PROJECT }}"

deployments:
  - name: daily
    entrypoint: flows/nowcast.py:update
    schedules: [{cron: "30 16 * * 1-5", timezone: UTC}]
    parameters: {reestimate: false, commit: false, push: false}
    concurrency_limit: 1
    work_pool: {name: raggededge}

  - name: weekly
    entrypoint: flows/nowcast.py:update
    schedules: [{cron: "0 6 * * 6", timezone: UTC}]
    parameters: {reestimate: true, commit: false, push: false}
    concurrency_limit: 1
    work_pool: {name: raggededge}

  - name: backfill
    entrypoint: flows/nowcast.py:backfill
    concurrency_limit: 1
    work_pool: {name: raggededge}
