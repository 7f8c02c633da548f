# What the committed tables were made from. A change here makes the stages that use it stale.
# The commit holds the code, the experiments' settings and seeds, and the bundled data.
code: "cd487cae01d356c84fabf55eeffcc3c5df44fc28"
data:
  euro_area:
    folder: ../../shared/data/euro-area
    digest: sha256:f30dfb0cc35f4b45aa069bde04404eacf22b46dd9d7e24adb5436900f780653e
  us_daily:
    folder: ../../shared/data/us-daily
    digest: sha256:53484f2d93b975676b05700c14929b4eee25b1aafd9fda978d727c90fa8bc2ee
  us_real_time:
    folder: ../../shared/data/us-real-time
    digest: sha256:ecb9d30bdfcbd707d7157e6e75d36f26dbbf87949db0bb478c6e45ed60b8840e
