FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source \
    && rm -r /source \
    && useradd --create-home ftr \
    && install -d -o ftr -m 700 /data

USER ftr
WORKDIR /data
ENV FTR_DATA=/data FTR_HOST=0.0.0.0 FTR_PORT=8000
EXPOSE 8000
ENTRYPOINT ["ftr"]
CMD ["serve"]
