-- A bookshop with a readers' club.
CREATE TABLE country (id int PRIMARY KEY, name text, region text);
CREATE TABLE reader (id int PRIMARY KEY, name text, email text, country_id int, joined date);
CREATE TABLE author (id int PRIMARY KEY, name text, country_id int);
CREATE TABLE publisher (id int PRIMARY KEY, name text, country_id int);
CREATE TABLE book (id int PRIMARY KEY, title text, author_id int, publisher_id int, genre text, price numeric);
CREATE TABLE warehouse (id int PRIMARY KEY, country_id int, capacity int);
CREATE TABLE stock (warehouse_id int, book_id int, copies int);
CREATE TABLE purchase (id int PRIMARY KEY, reader_id int, placed date, status text);
CREATE TABLE purchase_line (purchase_id int, book_id int, warehouse_id int, quantity int);
CREATE TABLE review (id int PRIMARY KEY, reader_id int, book_id int, stars int);
CREATE TABLE follows (follower_id int, followed_id int);

CREATE VIEW bought AS
SELECT p.reader_id, l.book_id, p.placed
FROM purchase p JOIN purchase_line l ON l.purchase_id = p.id;
