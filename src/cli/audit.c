#include "write/audit.h"

#include "audit/setup.h"
#include "cli/cli.h"

static void show(cli_run *run, const bf_audit *audit, const char *log, const bf_workload *workload)
{
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_audit(&run->writer, audit, log, workload);
        bf_json_close(&run->writer, "}");
    } else {
        bf_text_audit(&run->out, audit, log, workload);
    }
    run->status = audit->violation_count == 0 ? EXIT_DONE : EXIT_DISAGREEMENT;
}

bool cli_audit_log(cli_run *run, const char *log, const char *case_path)
{
    if (!cli_enter(run, MODE_OF_LOG)) {
        return false;
    }
    bf_case subject;
    bool ok = bf_audit_case_load(&subject, case_path, &run->flags, &run->error);
    if (ok) {
        cli_enter_if(run, true, MODE_EVERY_POLICY);
        cli_enter_if(run, subject.requests == NULL, MODE_WHOLE_LOG);
        bf_audit audit;
        bf_workload workload;
        bf_audit_init(&audit, &subject);
        ok = bf_audit_read_log(&audit, &workload, &(bf_trace_source){log, run->flags.source},
                               &subject.pool, &run->error);
        if (ok) {
            show(run, &audit, log, &workload);
        }
        bf_audit_clear(&audit);
    }
    bf_case_clear(&subject);
    return ok;
}

static bool run_audit(cli_run *run)
{
    return cli_audit_log(run, run->operands[0], run->operand_count > 1 ? run->operands[1] : NULL);
}

const cli_command cli_audit = {.id = AUDIT,
                               .name = "audit",
                               .operands = "LOG [CASE]",
                               .summary = "Test your own allocator, by its log of addresses",
                               .example = "printf 'op,address,size\\nmalloc,0,200\\nfree,0,\\n' | "
                                          "buddyfrag audit - --scheme binary --memory 1K",
                               .run = run_audit};
