/* sbatch exits with 1 whatever the cause, so only its words tell. These are parts of the texts of
 * slurm_strerror and job_reason_string in Slurm 22.05. */
#include "dispatch/refusal.h"

#include <string.h>

static const char *const passing[] = {
    /* A limit on submitted jobs. Every limit gives "Job violates accounting/QOS policy", which
     * settles nothing; the line before it names the limit. */
    "GrpSubmitJob",
    "MaxSubmitJob",
    "breached requested QOS usage threshold",

    /* The cluster takes no work just now. */
    "Required partition not available",
    "Partition in DOWN state",
    "partition configuration not available now",
    "Required node not available",
    "Requested nodes are busy",
    "reservation not usable now",
    "due to maintenance reservation",
    "System submissions disabled",
    "operation is presently disabled",

    /* The controller is overloaded or out of disk. sbatch retries some of these by itself, until
     * process_run stops it. */
    "Unable to create job record",
    "I/O error writing script",
    "temporarily",
    "was stopped before it had finished",

    /* The controller, or a service that it needs, is out of reach. */
    "Unable to contact slurm controller",
    "in standby mode",
    "Communication connection failure",
    "Communication shutdown failure",
    "Message send failure",
    "Message receive failure",
    "Unexpected missing socket error",
    "Received zero length message",
    "Failed to send entire message",
    "Zero Bytes were transmitted or received",
    "timed out",
    "Connection refused",
    "Connection reset",
    "Could not establish a configuration source",
    "Munge encode failed",
    "Failed to connect to authentication agent",
    "Unable to connect to database",
};

bool refusal_is_passing(const char *complaint)
{
    for (size_t i = 0; i < sizeof passing / sizeof *passing; i++) {
        if (strstr(complaint, passing[i])) {
            return true;
        }
    }
    return false;
}
