#include "step_files.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"

int status;
char *step_text;

void begin_file(void)
{
    release_mesh(NULL);
    shape_prepare();
    gmshModelAdd("test", &status);
}

void end_file(void)
{
    char path[] = "/tmp/abut-test-XXXXXX.step";
    assert_int_equal(close(mkstemps(path, 5)), 0);
    gmshModelOccSynchronize(&status);
    gmshWrite(path, &status);
    gmshModelRemove(&status);
    free(step_text);
    size_t size = 0;
    bool ok = file_read(path, &step_text, &size, &failure);
    unlink(path);
    assert_true(ok);
}

void edit_file(const char *old, const char *replacement)
{
    const char *at = strstr(step_text, old);
    assert_non_null(at);
    char *edited = NULL;
    assert_true(asprintf(&edited, "%.*s%s%s", (int)(at - step_text), step_text, replacement,
                         at + strlen(old)) > 0);
    free(step_text);
    step_text = edited;
}

void stretch(int solid, double x, double y, double z)
{
    gmshModelOccDilate((int[]){3, solid}, 2, 0, 0, 0, x, y, z, &status);
}

void mesh_file(const char *job)
{
    if (!try_mesh(job, step_text)) {
        fail_msg("%s", failure.message);
    }
}
