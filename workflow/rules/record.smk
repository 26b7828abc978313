# What it takes to run the study again. Every table depends on it, and so is made again after a
# change to the config, to the user's files or to loreg's code.

if any(Path(folder).resolve().is_relative_to(Path(SOURCE).resolve()) for folder in OWN_FOLDERS):
    raise WorkflowError(
        f"This run would write over its own config in {SOURCE}. Copy that folder elsewhere and "
        "run it there, or add --config name=again."
    )


rule record_study:
    input:
        check_results,
    output:
        files=[f"{SOURCE}/{name}" for name in sorted([*RECORDED, record.VERSIONS])],
    log:
        f"{LOGS}/record_study.log",
    localrule: True
    params:
        contents=lambda wildcards: record_contents(),
    run:
        call("loreg.study.record:write_record", input, output, params, log)
