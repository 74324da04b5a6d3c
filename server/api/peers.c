#include "api/peers.h"

#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "base/clock.h"

enum {
    SLOWEST_BYTES_A_SECOND = 16 << 10,
    IDLE_SECONDS = 1, /* less may be a request on its way */
    SURPLUS_SECONDS = 2,
    LINGER_SECONDS = 5,
};

/* The connection's own thread sees the end, and closes it. */
static void drop(struct peers *peers, struct peer *peer)
{
    if (!peer->dropped) {
        shutdown(peer->socket, SHUT_RDWR);
        peer->dropped = true;
        peers->count -= !peer->surplus;
    }
}

static void drop_idlest(struct peers *peers)
{
    struct peer *idlest = NULL;
    double earliest = clock_seconds() - IDLE_SECONDS;
    for (struct peer *peer = LIST_FIRST(&peers->list); peer; peer = LIST_NEXT(peer, link)) {
        if (!peer->dropped && !peer->surplus && peer->idle_since < earliest) {
            earliest = peer->idle_since;
            idlest = peer;
        }
    }
    if (idlest) {
        drop(peers, idlest);
    }
}

struct peer *peers_add(struct peers *peers, int socket)
{
    struct peer *peer = calloc(1, sizeof *peer);
    if (!peer) {
        return NULL;
    }
    peer->socket = socket;
    pthread_mutex_lock(&peers->lock);
    if (peers->count >= peers->settings->max_connections) {
        drop_idlest(peers);
    }
    peer->surplus = peers->count >= peers->settings->max_connections;
    peers->count += !peer->surplus;
    peer_await_request(peers, peer);
    LIST_INSERT_HEAD(&peers->list, peer, link);
    pthread_mutex_unlock(&peers->lock);
    return peer;
}

void peers_remove(struct peers *peers, struct peer *peer)
{
    pthread_mutex_lock(&peers->lock);
    peers->count -= !peer->surplus && !peer->dropped;
    LIST_REMOVE(peer, link);
    pthread_mutex_unlock(&peers->lock);
    free(peer);
}

void peers_sweep(struct peers *peers)
{
    double now = clock_seconds();
    pthread_mutex_lock(&peers->lock);
    for (struct peer *peer = LIST_FIRST(&peers->list); peer; peer = LIST_NEXT(peer, link)) {
        if (now > peer->deadline) {
            drop(peers, peer);
        }
    }
    pthread_mutex_unlock(&peers->lock);
}

void peer_await_request(const struct peers *peers, struct peer *peer)
{
    peer_begin_transfer(peers, peer);
    peer->idle_since = clock_seconds();
}

void peer_begin_transfer(const struct peers *peers, struct peer *peer)
{
    peer->idle_since = INFINITY;
    peer->deadline =
        clock_seconds() + (peer->surplus ? SURPLUS_SECONDS : peers->settings->client_timeout);
}

void peer_credit(struct peer *peer, uint64_t bytes)
{
    /* Only the connection's thread writes it. */
    double deadline = peer->deadline;
    peer->deadline = deadline + (double)bytes / SLOWEST_BYTES_A_SECOND;
}

void peer_pause(struct peer *peer)
{
    peer->deadline = INFINITY;
}

void peer_linger(const struct peer *peer, int stop)
{
    char discarded[1 << 16];
    for (double end = clock_seconds() + LINGER_SECONDS; clock_seconds() < end;) {
        struct pollfd events[] = {{peer->socket, POLLIN, 0}, {stop, POLLIN, 0}};
        if (poll(events, 2, 1000) > 0 &&
            (events[1].revents || recv(peer->socket, discarded, sizeof discarded, 0) <= 0)) {
            return;
        }
    }
}
