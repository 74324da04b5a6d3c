/* The open connections, and the time that each is allowed. libmicrohttpd times out only a silent
 * peer; one that sends a byte now and then is caught here. */
#ifndef ABUT_API_PEERS_H
#define ABUT_API_PEERS_H

#include <pthread.h>
#include <stdatomic.h>
#include <sys/queue.h>

#include "common/settings.h"

struct peer {
    LIST_ENTRY(peer) link;
    int socket;
    bool surplus; /* over max_connections: it gets only a refusal */
    bool dropped;
    bool target_has_nul; /* of the request under way */
    _Atomic double deadline;
    _Atomic double idle_since; /* INFINITY during a request */
};

struct peers {
    const struct settings *settings;
    pthread_mutex_t lock;
    LIST_HEAD(, peer) list;
    atomic_int count; /* neither surplus nor dropped */
};

/* When full, makes room by dropping the connection that has been idle longest. NULL if out of
 * memory. */
struct peer *peers_add(struct peers *peers, int socket);

/* Frees the peer. Call it before the socket is closed. */
void peers_remove(struct peers *peers, struct peer *peer);

/* Drops the connections that are past their deadlines. */
void peers_sweep(struct peers *peers);

/* The peer has client_timeout to send the headers of its next request. */
void peer_await_request(const struct peers *peers, struct peer *peer);

/* The peer has client_timeout, and a little more for each byte that it sends or is to be sent. */
void peer_begin_transfer(const struct peers *peers, struct peer *peer);
void peer_credit(struct peer *peer, uint64_t bytes);

/* It is the daemon's turn: no deadline. */
void peer_pause(struct peer *peer);

/* Discards, for a few seconds at most, a body that was refused unread. Closing on unread data
 * resets the connection, and a client that is still sending would never see the refusal. */
void peer_linger(const struct peer *peer, int stop);

#endif
