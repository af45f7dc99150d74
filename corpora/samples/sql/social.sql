-- Circles of three readers.
SELECT count(*)
FROM follows ab, follows bc, follows ca
WHERE ab.followed_id = bc.follower_id AND bc.followed_id = ca.follower_id AND ca.followed_id = ab.follower_id;

-- Five readers who all know each other.
SELECT count(*)
FROM follows ab
JOIN follows ac ON ac.follower_id = ab.follower_id
JOIN follows ad ON ad.follower_id = ab.follower_id
JOIN follows ae ON ae.follower_id = ab.follower_id
JOIN follows bc ON (bc.follower_id, bc.followed_id) = (ab.followed_id, ac.followed_id)
JOIN follows bd ON (bd.follower_id, bd.followed_id) = (ab.followed_id, ad.followed_id)
JOIN follows be ON (be.follower_id, be.followed_id) = (ab.followed_id, ae.followed_id)
JOIN follows cd ON (cd.follower_id, cd.followed_id) = (ac.followed_id, ad.followed_id)
JOIN follows ce ON (ce.follower_id, ce.followed_id) = (ac.followed_id, ae.followed_id)
JOIN follows de ON (de.follower_id, de.followed_id) = (ad.followed_id, ae.followed_id);

-- Books that were bought after a review by someone whom the buyer follows.
SELECT x.book_id
FROM follows f
JOIN review v ON v.reader_id = f.followed_id
JOIN bought x ON x.reader_id = f.follower_id AND x.book_id = v.book_id;

-- Everyone within reach of one reader.
WITH RECURSIVE reach (id) AS (
    SELECT followed_id FROM follows WHERE follower_id = 7
    UNION
    SELECT f.followed_id FROM reach JOIN follows f ON f.follower_id = reach.id
)
SELECT r.name FROM reach JOIN reader r ON r.id = reach.id;
