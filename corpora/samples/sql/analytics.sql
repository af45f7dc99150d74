-- Revenue by region and genre.
SELECT c.region, b.genre, sum(l.quantity * b.price)
FROM purchase p
JOIN reader r ON r.id = p.reader_id
JOIN country c ON c.id = r.country_id
JOIN purchase_line l ON l.purchase_id = p.id
JOIN book b ON b.id = l.book_id
WHERE p.status = 'paid'
GROUP BY c.region, b.genre;

-- Purchases that were shipped within one country.
SELECT r.country_id, count(*)
FROM reader r, purchase p, purchase_line l, warehouse w
WHERE p.reader_id = r.id AND l.purchase_id = p.id AND w.id = l.warehouse_id AND w.country_id = r.country_id
GROUP BY r.country_id;

-- Readers who buy authors of their own country, from a publisher there.
SELECT DISTINCT r.name
FROM reader r
JOIN bought x ON x.reader_id = r.id
JOIN book b ON b.id = x.book_id
JOIN author a ON a.id = b.author_id AND a.country_id = r.country_id
JOIN publisher p ON p.id = b.publisher_id AND p.country_id = r.country_id;

-- Dear books that are out of stock.
SELECT b.title
FROM book b
WHERE b.price > (SELECT avg(price) FROM book JOIN publisher p ON p.id = publisher_id WHERE p.country_id = 1)
  AND NOT EXISTS (SELECT 1 FROM stock s WHERE s.book_id = b.id AND s.copies > 0);

-- Everyone who has had to do with a genre.
WITH touched AS (
    SELECT reader_id, book_id FROM bought
    UNION
    SELECT reader_id, book_id FROM review
)
SELECT r.email
FROM touched t JOIN book b ON b.id = t.book_id JOIN reader r ON r.id = t.reader_id
WHERE b.genre = 'poetry';
