; Follows the example of the same name: sorts a million numbers, and gives their median.
(setq numbers (random_array 1000000))
(reclaim)

(de answer () (getv (merge_sort numbers) 500000))
