"""Files of JSON and XML. GDAL is not used for them: it picks its driver by words in the text, and follows links."""
