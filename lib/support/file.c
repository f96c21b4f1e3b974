#include "support/support.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

static mrnprk_status system_error(mrnprk_error *error, const char *path, const char *action,
                                  int code) {
    char reason[128] = "unknown error";
    strerror_r(code, reason, sizeof reason);
    return MR_FAIL(error, MRNPRK_IO, "%s: cannot %s: %s", path, action, reason);
}

mrnprk_status mrnprk_read_text(const char *path, char **text, mrnprk_error *error) {
    const bool piped = !strcmp(path, "-");
    *text = NULL;
    FILE *file = piped ? stdin : fopen(path, "rb");
    if (!file)
        return system_error(error, path, "read", errno);
    mr_text bytes = {0};
    char chunk[16384];
    do {
        mr_append(&bytes, chunk, fread(chunk, 1, sizeof chunk, file));
    } while (!feof(file) && !ferror(file) && bytes.length <= MRNPRK_MAX_FILE_BYTES);
    const char *name = piped ? "<stdin>" : path;
    const mrnprk_status status = ferror(file)
                                     ? system_error(error, name, "read", errno)
                                     : mr_decode(bytes.bytes, bytes.length, name, text, error);
    if (!piped)
        fclose(file);
    free(bytes.bytes);
    return status;
}

/* These return 0 or an errno. */
static int write_all(int file, const char *bytes, size_t size) {
    while (size > 0) {
        const ssize_t written = write(file, bytes, size);
        if (written < 0 && errno != EINTR)
            return errno;
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        }
    }
    return 0;
}

static int write_and_close(int file, const char *bytes, size_t size) {
    if (file < 0)
        return errno;
    const int code = write_all(file, bytes, size);
    return close(file) != 0 && !code ? errno : code;
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Keeps the file itself, and with it its owner and its other names. The room is reserved first, so
   that a full disk leaves it as it was. */
static int overwrite(const char *path, const void *bytes, size_t size) {
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    int code = size > 0 ? posix_fallocate(file, 0, (off_t)size) : 0;
    if (code != ENOSPC && code != EDQUOT && code != EFBIG)
        code = write_all(file, bytes, size);
    if (!code && ftruncate(file, (off_t)size) != 0)
        code = errno;
    return close(file) != 0 && !code ? errno : code;
}

/* Writes a draft beside the file, and renames it. EPERM if the draft cannot be given the old owner.
 */
static int replace(const char *path, const struct stat *old, const void *bytes, size_t size) {
    int code = EEXIST;
    for (int attempt = 0; code == EEXIST && attempt < 1000; attempt++) {
        char *draft =
            mr_format("%.*s.mrnprk-%ld-%d", folder_length(path), path, (long)getpid(), attempt);
        const int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, old ? 0600 : 0666);
        if (file >= 0 && old &&
            (fchown(file, old->st_uid, old->st_gid) != 0 ||
             fchmod(file, old->st_mode & 07777) != 0)) {
            close(file);
            code = EPERM;
        } else
            code = write_and_close(file, bytes, size);
        if (!code && rename(draft, path) != 0)
            code = errno;
        if (code && file >= 0)
            unlink(draft);
        free(draft);
    }
    return code;
}

/* The open descriptor that a path such as /proc/self/fd/1 or /dev/fd/1 names, or -1. */
static int descriptor_named(const char *path) {
    const char *name = path + folder_length(path);
    if (!*name || strlen(name) > 9 || name[strspn(name, "0123456789")])
        return -1;
    char *folder = mr_format("%.*s.", folder_length(path), path);
    char *real = realpath(folder, NULL);
    char *own = realpath("/proc/self/fd", NULL);
    const bool ours = real && (!strcmp(real, "/dev/fd") || (own && !strcmp(real, own)));
    free(folder);
    free(real);
    free(own);
    return ours ? (int)strtol(name, NULL, 10) : -1;
}

static int write_through_links(const char *path, const void *bytes, size_t size, size_t links) {
    const int descriptor = descriptor_named(path);
    if (descriptor >= 0)
        return write_all(descriptor, bytes, size);
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    char target[PATH_MAX];
    const ssize_t length = readlink(path, target, sizeof target - 1);
    if (length > 0) {
        if (links == MOST_LINKS)
            return ELOOP;
        target[length] = '\0';
        char *next = mr_format("%.*s%s", *target == '/' ? 0 : folder_length(path), path, target);
        /* Another process's pipe has a link that leads to no path. */
        const bool leads_on = !exists || access(next, F_OK) == 0;
        const int code =
            leads_on ? write_through_links(next, bytes, size, links + 1)
                     : write_and_close(open(path, O_WRONLY | O_APPEND | O_CLOEXEC), bytes, size);
        free(next);
        return code;
    }
    if (!exists)
        return replace(path, NULL, bytes, size);
    if (!S_ISREG(old.st_mode))
        return write_and_close(open(path, O_WRONLY | O_CLOEXEC), bytes, size);
    if (access(path, W_OK) != 0)
        return errno;
    const int code = old.st_nlink > 1 ? EPERM : replace(path, &old, bytes, size);
    return code == EPERM || code == EACCES || code == EBUSY ? overwrite(path, bytes, size) : code;
}

mrnprk_status mrnprk_write_file(const char *path, const void *bytes, size_t size,
                                mrnprk_error *error) {
    const int code = write_through_links(path, bytes, size, 0);
    return code ? system_error(error, path, "write", code) : MRNPRK_OK;
}
