global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - tieline-rules.yml

scrape_configs:
  - job_name: tieline
    static_configs:
      # One entry for each bench: what you gave to --metrics, and a name of your choice.
      - targets: ["127.0.0.1:9650"]
        labels:
          bench: view cell
