#include "support/exported.h"

#include <gmshc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "geometry/cad_versions.h"

static char folder[] = P_tmpdir "/abut-msh-XXXXXX";

void set_option(const char *name, double value)
{
    int failed = 0;
    gmshOptionSetNumber(name, value, &failed);
    assert_false(failed);
}

void mesh_model(const char *model, int dim, int order)
{
    char path[PATH_MAX];
    struct error error;
    int failed = 0;
    char *script = requote(model);
    assert_true(file_path(path, &error, "%s/model.geo", folder));
    FILE *stream = fopen(path, "w");
    assert_non_null(stream);
    fprintf(stream, "%s\n", script);
    fclose(stream);
    free(script);
    gmshClear(&failed);
    gmshOpen(path, &failed);
    unlink(path);
    gmshModelMeshGenerate(dim, &failed);
    assert_false(failed);
    gmshModelMeshSetOrder(order, &failed);
    assert_false(failed);
}

char *export_mesh(const char *extension, double version, bool binary, size_t *size)
{
    char path[PATH_MAX];
    char *bytes = NULL;
    struct error error;
    int failed = 0;
    set_option("Mesh.MshFileVersion", version);
    set_option("Mesh.Binary", binary);
    assert_true(file_path(path, &error, "%s/mesh.%s", folder, extension));
    gmshWrite(path, &failed);
    assert_true(!failed && file_read(path, &bytes, size, &error));
    unlink(path);
    return bytes;
}

int start_gmsh(void **state)
{
    (void)state;
    int failed = 0;
    cad_initialize(&failed);
    gmshOptionSetNumber("General.Terminal", 0, &failed);
    return failed || !mkdtemp(folder);
}

int stop_gmsh(void **state)
{
    int failed = 0;
    gmshFinalize(&failed);
    rmdir(folder);
    return release_parse(state);
}

void move_nodes(vec (*move)(vec))
{
    size_t *tags = NULL;
    double *coordinates = NULL;
    double *parameters = NULL;
    size_t count = 0;
    size_t unread = 0;
    int failed = 0;
    gmshModelMeshGetNodes(&tags, &count, &coordinates, &unread, &parameters, &unread, -1, -1, 0, 0,
                          &failed);
    for (size_t i = 0; !failed && i < count; i++) {
        const double *at = coordinates + 3 * i;
        vec moved = move((vec){{at[0], at[1], at[2]}});
        gmshModelMeshSetNode(tags[i], moved.c, 3, NULL, 0, &failed);
    }
    gmshFree(tags);
    gmshFree(coordinates);
    gmshFree(parameters);
    assert_false(failed);
}

vec six_digits(vec at)
{
    for (int i = 0; i < 3; i++) {
        char text[32];
        (void)snprintf(text, sizeof text, "%g", at.c[i]);
        at.c[i] = strtod(text, NULL);
    }
    return at;
}
