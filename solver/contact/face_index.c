#include "contact/face_index.h"

bool face_index_build(struct face_index *index, struct pool *pool, const struct space *space,
                      const struct job_selection *selection)
{
    boxtree_items items = {0};
    *index = (struct face_index){0};
    for (index_t k = 0; k < space->outer_count; k++) {
        index_t face = space->outer_faces[k];
        if (!selection || space_face_selected(space, face, *selection)) {
            LIST_ADD(pool, items, ((struct boxtree_item){space_face_box(space, face), face}));
            LIST_ADD(pool, index->faces, face);
        }
    }
    return boxtree_build(&index->tree, pool, &items);
}

struct cast {
    const struct ray *ray;
    void (*visit)(void *context, index_t item);
    void *context;
};

static bool meets_box(void *context, const struct box *box)
{
    const struct ray *ray = ((const struct cast *)context)->ray;
    double from = ray->from;
    double to = ray->to;
    for (int i = 0; i < 3; i++) {
        double low = box->min.c[i] - ray->reach.c[i] - ray->origin.c[i];
        double high = box->max.c[i] + ray->reach.c[i] - ray->origin.c[i];
        double speed = ray->direction.c[i];
        if (speed != 0) {
            from = fmax(from, (speed > 0 ? low : high) / speed);
            to = fmin(to, (speed > 0 ? high : low) / speed);
        } else if (low > 0 || high < 0) {
            return false;
        }
    }
    return from <= to;
}

static void pass_on(void *context, index_t item)
{
    const struct cast *cast = context;
    cast->visit(cast->context, item);
}

void ray_search(const struct ray *ray, const struct boxtree *tree,
                void (*visit)(void *context, index_t item), void *context)
{
    boxtree_search(tree, meets_box, pass_on, &(struct cast){ray, visit, context});
}
